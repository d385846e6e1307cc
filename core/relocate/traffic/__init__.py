"""Routes in uncertain traffic, for the methods: their mean cost, and their best times."""
