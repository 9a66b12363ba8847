/** Finds damaged containers, and names the objects that need them. */
@NullMarked
package io.tiersift.engine.internal.check;

import org.jspecify.annotations.NullMarked;
