"""Anyone's geometry as meshes in millimetres: STL, 3MF, OBJ, PLY and STEP files, and cadquery and trimesh objects."""
