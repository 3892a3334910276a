"""Where to hold safety stock when each stage promises a service time (Graves and Willems, 2000)."""
