package io.tiersift.appliance.admin.rest;

/** The answer of a call that has nothing to say: an empty JSON object. */
public record Done() {}
