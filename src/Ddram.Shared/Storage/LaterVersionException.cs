namespace Ddram.Shared.Storage;

/// <summary>An object that this version would misread. It is left as it is, for a version that can.</summary>
internal sealed class LaterVersionException(string what)
    : IOException($"{what} was written by a later Ddram than this one, {Versions.Product}. Upgrade it.");
