/** Puts the parts together behind the public API, and owns the store's directory. */
@NullMarked
package io.tiersift.engine.internal.store;

import org.jspecify.annotations.NullMarked;
