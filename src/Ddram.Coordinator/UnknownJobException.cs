using Ddram.Jobs;

namespace Ddram.Coordinator;

internal sealed class UnknownJobException(string id)
    : InputException($"There is no job '{id}'. 'ddram status' lists the jobs.");
