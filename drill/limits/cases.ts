import { COMMAND_CASES } from './commands'
import { CROWD_CASES } from './crowds'
import { DOCUMENT_CASES } from './documents'
import { PACKED_CASES } from './packed'
import { REQUEST_CASES } from './requests'

export const CASES = [...REQUEST_CASES, ...DOCUMENT_CASES, ...PACKED_CASES, ...COMMAND_CASES, ...CROWD_CASES]
