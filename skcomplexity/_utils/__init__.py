"""Small tools that know nothing of estimators: validation, warnings, arrays and imports."""
