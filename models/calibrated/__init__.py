"""The default model: the SEIR_U ensemble, corrected and spread by its own past errors."""
