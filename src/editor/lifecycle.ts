import * as lsp from "vscode-languageserver/node";

const REFUSE = "failhere/refuse";

/** Before `initialize` and after `shutdown`, requests get the errors that the protocol names, and only `exit` is heard. */
export function connect(): lsp.Connection {
  let phase: "new" | "serving" | "shut" = "new";
  const refusalOf = (method: string): { code: number; message: string } | undefined => {
    const { InvalidRequest, ServerNotInitialized } = lsp.ErrorCodes;
    if (phase === "shut") return { code: InvalidRequest, message: "The server has been shut down." };
    if (method === "initialize")
      return phase === "new" ? undefined : { code: InvalidRequest, message: "The server is initialized already." };
    return phase === "new" ? { code: ServerNotInitialized, message: "The server is not initialized yet." } : undefined;
  };
  const messageStrategy: lsp.MessageStrategy = {
    handleMessage(message, next) {
      if (lsp.Message.isNotification(message) && phase !== "serving" && message.method !== "exit") return;
      if (!lsp.Message.isRequest(message)) return next(message);
      const error = refusalOf(message.method);
      const refused: lsp.RequestMessage = { ...message, method: REFUSE, params: error };
      if (error) return next(refused);
      phase = message.method === "shutdown" ? "shut" : "serving";
      return next(message);
    },
  };
  const connection = lsp.createConnection(process.stdin, process.stdout, { messageStrategy });
  connection.onRequest(
    REFUSE,
    ({ code, message }: { code: number; message: string }) => new lsp.ResponseError(code, message),
  );
  return connection;
}
