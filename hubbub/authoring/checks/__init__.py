"""What `hubbub check` looks for, beyond the mistakes that the readers themselves report."""
