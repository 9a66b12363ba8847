/** Finds damaged containers, names the objects that need them, and repairs what it can. */
@NullMarked
package io.tiersift.engine.internal.check;

import org.jspecify.annotations.NullMarked;
