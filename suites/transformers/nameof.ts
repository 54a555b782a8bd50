// Replaces `nameof(a.b)` with "b". Anything but a name is an error, and a name typed `any` gets a warning.
import ts from "typescript";

interface Extras {
  addDiagnostic(diagnostic: ts.Diagnostic): number;
}

export default function nameof(program: ts.Program, config: { upperCase?: boolean }, { addDiagnostic }: Extras) {
  const checker = program.getTypeChecker();

  function report(node: ts.Node, category: ts.DiagnosticCategory, code: number, messageText: string): void {
    const file = node.getSourceFile();
    addDiagnostic({ file, start: node.getStart(), length: node.getWidth(), category, code, messageText });
  }

  function nameOf(argument: ts.Expression): string {
    const name = ts.isPropertyAccessExpression(argument) ? argument.name : argument;
    if (!ts.isIdentifier(name)) {
      report(argument, ts.DiagnosticCategory.Error, 90001, "nameof needs a variable or a property.");
      return "";
    }
    if (checker.getTypeAtLocation(argument).flags & ts.TypeFlags.Any) {
      report(argument, ts.DiagnosticCategory.Warning, 90002, "This name is typed any, so a rename would miss it.");
    }
    return config.upperCase ? name.text.toUpperCase() : name.text;
  }

  return (context: ts.TransformationContext) => {
    const visit = (node: ts.Node): ts.Node => {
      const isCall = ts.isCallExpression(node) && ts.isIdentifier(node.expression) && node.expression.text === "nameof";
      if (isCall && node.arguments[0]) return ts.factory.createStringLiteral(nameOf(node.arguments[0]));
      return ts.visitEachChild(node, visit, context);
    };
    return (file: ts.SourceFile) => ts.visitEachChild(file, visit, context);
  };
}
