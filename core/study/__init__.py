"""Managerial studies: one job, solved again and again while one or two things vary."""
