#!/usr/bin/env node
// Scripts and service files may start the command by this file's path.
import "./pixsl.cjs";
