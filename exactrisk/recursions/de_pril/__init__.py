"""De Pril (1989): the individual model, exactly and by approximations with proven bounds."""
