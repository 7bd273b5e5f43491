using Ddram.Coordinator.Web;
using Ddram.Jobs.Resolved;

namespace Ddram.Tests.Jobs;

public sealed class SubsetTests
{
    [Fact]
    public void A_subset_keeps_its_order_and_depends_on_the_seed()
    {
        var chosen = Subset.Choose(new Subset(Count: 10, Seed: 0), total: 100);

        Assert.Equal(10, chosen.Distinct().Count());
        Assert.Equal(chosen.Order(), chosen);
        Assert.NotEqual(chosen, Subset.Choose(new Subset(Count: 10, Seed: 1), total: 100));
    }
}
