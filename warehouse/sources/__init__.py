"""The layouts that publishers use, each read into one common form."""
