/**
 * The binary messages between the command and an appliance, and the conventions of the calls to
 * workers.
 */
@NullMarked
package io.tiersift.format.wire;

import org.jspecify.annotations.NullMarked;
