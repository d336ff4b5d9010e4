"""The kernel's one error. A user's mistake is a `rejected` event, never an exception."""


class PluginError(Exception):
    """A plugin failed. The venue's state is in doubt, so it refuses further commands."""

    def __init__(self, plugin: str, hook: str, problem: str, command: object = None) -> None:
        super().__init__(plugin, hook, problem)
        self.plugin = plugin
        self.hook = hook
        self.problem = problem
        self.command = command

    def __str__(self) -> str:
        return f"plugin {self.plugin} failed in {self.hook} on {self.command}: {self.problem}"
