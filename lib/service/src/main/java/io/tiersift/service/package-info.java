/** How the worker and the appliance are set up before Quarkus starts. */
@NullMarked
package io.tiersift.service;

import org.jspecify.annotations.NullMarked;
