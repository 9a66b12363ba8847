/**
 * Object stores, behind one small interface.
 *
 * <p>{@link io.tiersift.cloud.ObjectStore} is the specification. Providers sit in subpackages, and
 * {@code provider} picks one for a URL. {@code recipe} runs copy-forward against any of them, here
 * or in a worker.
 */
@NullMarked
package io.tiersift.cloud;

import org.jspecify.annotations.NullMarked;
