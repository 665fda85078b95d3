"""The frame of the window: workbench, panels, menus, commands, keys, controls and look."""
