package io.tiersift.crds;

import com.fasterxml.jackson.annotation.JsonClassDescription;
import io.fabric8.crd.generator.annotation.AdditionalPrinterColumn;
import io.fabric8.kubernetes.api.model.Namespaced;
import io.fabric8.kubernetes.client.CustomResource;
import io.fabric8.kubernetes.model.annotation.Categories;
import io.fabric8.kubernetes.model.annotation.Group;
import io.fabric8.kubernetes.model.annotation.ShortNames;
import io.fabric8.kubernetes.model.annotation.Version;

/** Declares an S3 endpoint, and the volume behind it. */
@Group(Formats.GROUP)
@Version(Formats.VERSION)
@ShortNames("dda")
@Categories("tiersift")
@JsonClassDescription("An S3 endpoint that deduplicates backups onto a volume.")
@AdditionalPrinterColumn(
    name = "Ready",
    jsonPath = ".status.conditions[?(@.type==\"Ready\")].status")
@AdditionalPrinterColumn(
    name = "Reason",
    jsonPath = ".status.conditions[?(@.type==\"Ready\")].reason")
@AdditionalPrinterColumn(name = "Stored", jsonPath = ".status.space.stored")
@AdditionalPrinterColumn(name = "Dedup", jsonPath = ".status.space.dedupFactor")
@AdditionalPrinterColumn(name = "Endpoint", jsonPath = ".status.endpoint")
@AdditionalPrinterColumn(
    name = "Cleaned",
    jsonPath = ".status.lastClean.time",
    type = AdditionalPrinterColumn.Type.DATE)
@AdditionalPrinterColumn(
    name = "Age",
    jsonPath = ".metadata.creationTimestamp",
    type = AdditionalPrinterColumn.Type.DATE)
public final class DedupAppliance extends CustomResource<ApplianceSpec, ApplianceStatus>
    implements Namespaced {}
