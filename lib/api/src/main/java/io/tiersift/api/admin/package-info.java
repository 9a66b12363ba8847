/**
 * The JSON bodies of the appliance's admin API, which the appliance and its clients share. The JSON
 * is promised to stay compatible; these classes are not.
 */
@NullMarked
package io.tiersift.api.admin;

import org.jspecify.annotations.NullMarked;
