# The paper has no such figures, so the values in the parameters cell stand.
{}
