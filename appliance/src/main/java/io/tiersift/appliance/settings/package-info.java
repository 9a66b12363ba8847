/** The appliance's settings and records, which it keeps in the store beside the objects. */
@NullMarked
package io.tiersift.appliance.settings;

import org.jspecify.annotations.NullMarked;
