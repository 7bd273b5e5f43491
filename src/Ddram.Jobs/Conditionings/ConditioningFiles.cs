using Ddram.Formats.Archives;
using Ddram.Jobs.Resolved;

namespace Ddram.Jobs.Conditionings;

/// <summary>How a conditioning gets at the files that its job names.</summary>
internal sealed record ConditioningFiles(Func<StoredFile, Task<Stream>> OpenAsync, Scratch Scratch);
