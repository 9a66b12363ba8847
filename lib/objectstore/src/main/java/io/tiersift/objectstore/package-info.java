/**
 * Object stores, behind one small interface. {@link io.tiersift.objectstore.ObjectStore} is the
 * specification. Providers sit in subpackages, and {@code provider} picks one for a URL.
 */
@NullMarked
package io.tiersift.objectstore;

import org.jspecify.annotations.NullMarked;
