/** Tools for work that is parallel, bounded in memory, and may fail as I/O does. */
@NullMarked
package io.tiersift.io.task;

import org.jspecify.annotations.NullMarked;
