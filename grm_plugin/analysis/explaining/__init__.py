"""Worked solutions, as `grm explain` prints them."""
