/** Work that may fail as I/O does, and its way between threads. The modules above use it too. */
@NullMarked
package io.tiersift.cloud.task;

import org.jspecify.annotations.NullMarked;
