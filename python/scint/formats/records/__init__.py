"""What can be analysed or replayed: a history, or what a monitor or receiver measured."""
