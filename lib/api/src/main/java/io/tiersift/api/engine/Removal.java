package io.tiersift.api.engine;

import io.tiersift.engine.StoreException;
import java.util.List;
import java.util.Map;

/**
 * The outcome of removing objects one by one. An object that did not exist is in neither part.
 *
 * @param refused why each other object stays
 */
public record Removal(List<ObjectId> removed, Map<ObjectId, StoreException> refused) {}
