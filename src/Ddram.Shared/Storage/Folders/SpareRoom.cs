namespace Ddram.Shared.Storage.Folders;

/// <summary>A small file that holds room on the disk for the next change of a job's state.</summary>
internal sealed class SpareRoom(string path)
{
    // One block of most disks, which is what the state that is replaced gives back.
    private const int Bytes = 4096;

    public bool IsKept => new FileInfo(path) is { Exists: true, Length: Bytes };

    public void Keep()
    {
        try
        {
            if (!IsKept)
            {
                File.WriteAllBytes(path, new byte[Bytes]);
            }
        }
        catch (Exception error) when (error is IOException || Disk.Refusal(error) is not null)
        {
            // The store works without it, and the next start tries again.
        }
    }

    /// <summary>Hands the room over, as a file to be overwritten.</summary>
    public void MoveTo(string part) => File.Move(path, part, overwrite: true);
}
