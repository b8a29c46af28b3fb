"""A plumbed part as one layer on a conducting base: the flow from port to port, and the heat over the mounting face.

`lanes` and `network` cut a `FlowPath` into cells of coolant, and `flow` shares the flow among them. `films` gives
their heat transfer, and `heat` solves the metal and the coolant on the `grid`.
docs/reference/liquids.md describes the model.
"""
