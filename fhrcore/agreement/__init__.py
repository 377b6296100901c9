"""How well the product's readings agree with those of people: reads files, consensus and the statistics."""
