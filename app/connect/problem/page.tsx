import type { Metadata } from 'next'
import { headers } from 'next/headers'
import type { ReactNode } from 'react'
import { EndedRequest } from '@/components/consent/ended-request'
import { CardShell } from '@/components/shell/card-shell'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { ENDED, readProblem } from '@/lib/protocols/oauth/server/problem'

export const metadata: Metadata = { title: 'Link an agent' }

const CAUSES = new Map([
  ['invalid_client', 'The publisher does not know this agent, or no longer accepts it.'],
  ['invalid_redirect_uri', 'It asked to have you sent back to an address that it has not registered.'],
  ['temporarily_unavailable', 'The portal cannot take this request just now. Try again later.'],
  ['server_error', 'Something went wrong on our side. Try again in a moment.'],
])

/** The OAuth server draws this in place of a redirect that it cannot trust. */
export default async function ProblemPage(): Promise<ReactNode> {
  const problem = readProblem(await headers())
  if (!problem || problem.error === ENDED.error) return <EndedRequest />
  const cause = CAUSES.get(problem.error) ?? 'Its request is incomplete or wrong.'
  return (
    <CardShell title="This agent cannot be linked" description={`${cause} Nothing was shared with it.`}>
      <h2 className="font-sans text-sm font-medium">For the agent’s developer</h2>
      <DescriptionList>
        <Description term="Error">
          <code className="font-mono text-[0.8125rem]">{problem.error}</code>
        </Description>
        {problem.description && <Description term="Cause">{problem.description}</Description>}
      </DescriptionList>
    </CardShell>
  )
}
