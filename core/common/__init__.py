"""What every package uses: errors, words, array types, files and the network."""
