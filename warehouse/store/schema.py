"""The warehouse's tables. A change to them needs a new FORMAT_VERSION and a tested migration."""

FORMAT_VERSION = 1

MEASURES = ("cases", "deaths", "hospital_beds")

# A fact states only the fields that changed. Its `stated` column is the sum of their bits.
FIELD_BITS = {"cases": 1, "deaths": 2, "hospital_beds": 4, "days": 8}

SCHEMA = f"""
CREATE TABLE format AS SELECT {FORMAT_VERSION} AS version;

-- Everything that happens to the warehouse is numbered, so a run can pin the state that it reads.
-- The token tells this history from another with the same numbers, as after a restore.
CREATE TABLE entries (entry INTEGER NOT NULL, token VARCHAR NOT NULL, entered_at TIMESTAMP NOT NULL);

CREATE TABLE releases (
    release_id INTEGER NOT NULL,  -- its entry
    source VARCHAR NOT NULL,
    released DATE NOT NULL,
    status VARCHAR NOT NULL,  -- accepted or held
    reason VARCHAR,  -- why it is held, or what --force overrode
    file VARCHAR NOT NULL,
    sha256 VARCHAR NOT NULL,
    read_options VARCHAR NOT NULL,
    layout VARCHAR,
    running_totals BOOLEAN,
    whole_history BOOLEAN,
    stated UTINYINT,  -- the fields that the file has
    digest VARCHAR,  -- of its rows
    first_date DATE,
    last_date DATE,
    row_count BIGINT,
    added BIGINT,
    changed BIGINT,
    set_aside BIGINT
);

-- The regions and runs of days that each release spoke for, whether or not it changed them.
CREATE TABLE coverage (
    release_id INTEGER NOT NULL,
    region VARCHAR NOT NULL,
    name VARCHAR,
    population BIGINT,
    aggregate BOOLEAN NOT NULL,
    spans STRUCT(first_date DATE, last_date DATE)[] NOT NULL
);

-- Append-only. A null `days` withdraws the row.
CREATE TABLE facts (
    source VARCHAR NOT NULL,
    region VARCHAR NOT NULL,
    date DATE NOT NULL,
    cases BIGINT,
    deaths BIGINT,
    hospital_beds BIGINT,
    days INTEGER,
    stated UTINYINT NOT NULL,
    released DATE NOT NULL,
    release_id INTEGER NOT NULL,
    entry INTEGER NOT NULL  -- later than release_id where an older release, arriving late, made it necessary
);

CREATE TABLE corrections (
    correction_id INTEGER NOT NULL,
    source VARCHAR NOT NULL,
    region VARCHAR NOT NULL,
    date DATE NOT NULL,
    measure VARCHAR NOT NULL,
    value BIGINT,  -- null excludes the reported value
    reason VARCHAR NOT NULL,
    released DATE NOT NULL,
    entry INTEGER NOT NULL
);

CREATE TABLE withdrawals (correction_id INTEGER NOT NULL, released DATE NOT NULL, entry INTEGER NOT NULL);
"""
