import type { Gate } from '../model'
import { Decoding } from './decoding'
import type { Delivery } from './delivery'
import { Editing } from './editing'
import { OriginCall, type OriginRequest } from './origin-call'
import type { Editor, OriginAsk } from './reply'

interface Stages {
  editors: readonly Editor[]
  /** Whether this host can only pass on plain bytes. */
  mustDecode: boolean
}

/** Joins origin → decoding → editing → delivery, leaving out the stages that are not needed, and sends the request. */
export function callOrigin(gate: Gate, asked: OriginRequest, delivery: Delivery, stages: Stages): void {
  const { editors, mustDecode } = stages
  const editing = editors.length > 0 ? new Editing(editors, delivery) : null
  const decoding = mustDecode ? new Decoding(editing ?? delivery) : null
  const changed = editing && editors.reduce<OriginAsk>((ask, editor) => editor.askOrigin?.(ask) ?? ask, asked)
  const request = changed ? { ...asked, ...changed } : asked
  const call = new OriginCall(gate.outbound.origins, request, decoding ?? editing ?? delivery)
  if (decoding) decoding.source = call
  if (editing) editing.source = decoding ?? call
  delivery.flow = editing ?? decoding ?? call
  call.send()
}
