/** Why an assertion gets no token. The message is for the client's developer, and never quotes the assertion. */
export class ChainingRefusal extends Error {
  override readonly name = 'ChainingRefusal'
  readonly code: 'invalid_grant' | 'invalid_scope' | 'unauthorized_client'

  constructor(message: string, code: ChainingRefusal['code'] = 'invalid_grant') {
    super(message)
    this.code = code
  }
}

export function needsPerson(reason: string): ChainingRefusal {
  return new ChainingRefusal(`${reason} Send the user through the authorization code flow or the device flow.`)
}
