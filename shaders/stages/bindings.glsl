// The descriptor sets: set 0 is per frame, and set 1 is per material. Their declarations are
// generated from the tables in src/tables.

@bindings
