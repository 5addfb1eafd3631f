"""What the R package asks for, as plain values. `bridge` carries them across."""
