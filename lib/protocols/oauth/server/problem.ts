import { asShortDescription } from '../description'

/** An error that cannot be sent back to the client, so the person is shown it. */
export interface Problem {
  error: string
  description: string
}

export const ENDED: Problem = { error: 'expired', description: 'This request has expired, or has been answered.' }

/** A header and not the query, so that no link can put its own words on the publisher's page. */
export const PROBLEM_HEADER = 'x-wayleave-problem'

export function writeProblem({ error, description }: Problem): string {
  return asShortDescription(`${error} ${description}`)
}

export function readProblem(headers: Pick<Headers, 'get'>): Problem | null {
  const [error, ...words] = headers.get(PROBLEM_HEADER)?.split(' ') ?? []
  return error ? { error, description: words.join(' ') } : null
}
