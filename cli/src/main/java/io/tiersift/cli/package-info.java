/**
 * The {@code tiersift} command. {@link io.tiersift.cli.Main} parses and dispatches; each command is
 * one class that calls the engine. Its stable interface is its arguments, JSON fields and exit
 * codes, not these classes.
 */
@NullMarked
package io.tiersift.cli;

import org.jspecify.annotations.NullMarked;
