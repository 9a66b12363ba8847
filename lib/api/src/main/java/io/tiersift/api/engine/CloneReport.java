package io.tiersift.api.engine;

import java.util.List;

/**
 * What a clone has got.
 *
 * @param warnings the reasons why it may lack some objects of that time
 */
public record CloneReport(String bucket, long objects, long logicalBytes, List<String> warnings) {}
