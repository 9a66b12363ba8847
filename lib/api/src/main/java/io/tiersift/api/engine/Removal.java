package io.tiersift.api.engine;

import io.tiersift.engine.StoreException;
import java.util.List;
import java.util.Map;

/**
 * The outcome of removing objects one by one. Where there was nothing to do, an object is in no
 * part.
 *
 * @param refused why each other object stays
 * @param deleteMarkers the id of the delete marker that a removal has added or removed
 */
public record Removal(
    List<ObjectId> removed,
    Map<ObjectId, StoreException> refused,
    Map<ObjectId, String> deleteMarkers) {}
