// Writes a view's whole address over the step of the history that asked for the view, and no other:
// by the time an answer arrives, Back or Forward may have led to another step.
(asked, whole) => {
  const ordered = (query) => {
    const parameters = new URLSearchParams(query);
    parameters.sort();
    return parameters.toString();
  };
  const now = ordered(location.search);
  // Writing even the same address again can undo a Back or Forward that is under way.
  if (now === ordered(whole)) return;
  // Streamlit goes on asking with the short address after the step has been completed.
  if (now !== ordered(asked) && history.state?.asked !== asked) return;
  history.replaceState({ ...history.state, asked }, "", `?${whole}`);
}
