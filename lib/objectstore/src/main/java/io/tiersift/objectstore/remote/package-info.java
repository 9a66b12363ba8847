/**
 * What the providers that speak HTTP share: retries and time limits, the messages for their
 * failures, and the parts of the object store's contract that no SDK keeps by itself.
 */
@NullMarked
package io.tiersift.objectstore.remote;

import org.jspecify.annotations.NullMarked;
