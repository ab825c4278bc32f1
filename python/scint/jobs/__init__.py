"""What the commands do, without their options and printing. Not public."""
