# This chapter has no panel whose size the paper fixes.
{}
