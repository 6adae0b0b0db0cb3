"""Small tools that know nothing of signals: parameter checks, warnings, extras, public paths."""
