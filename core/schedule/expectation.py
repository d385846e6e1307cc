def expected_gain(problem, routes, run):
    return
