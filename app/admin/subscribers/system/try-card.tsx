import type { ReactNode } from 'react'
import { ActionButton } from '@/components/forms/action-button'
import { Form } from '@/components/forms/form'
import { startLinkAction } from '@/components/subscribers/actions'
import { Callout } from '@/components/ui/callout'
import { Card } from '@/components/ui/card'
import { Code, CodeBlock } from '@/components/ui/code'
import { Time } from '@/components/ui/time'
import type { LastTry } from '@/lib/subscribers/diagnosis'
import { testConnectionAction } from './actions'
import { Preview } from './preview'

export function TryCard({ lastTry }: { lastTry: LastTry | null }): ReactNode {
  return (
    <Card
      title="See that it works"
      description="The test needs no account. A try signs you in there as a reader would, shows the answer, and links nothing."
    >
      <Form
        action={testConnectionAction}
        submit="Test the connection"
        submitVariant="secondary"
        secondary={
          <ActionButton action={startLinkAction.bind(null, { is_try: true })}>Try it with an account</ActionButton>
        }
      />
      {lastTry && (
        <div className="flex flex-col gap-3 border-t pt-4">
          <p className="text-muted">
            Last tried by {lastTry.by} on <Time value={lastTry.at} />
            {lastTry.subject && (
              <>
                , with the account <Code>{lastTry.subject}</Code>
              </>
            )}
            .
          </p>
          {lastTry.fault ? (
            <Callout tone="danger" title="The try failed">
              <span className="wrap-anywhere">{lastTry.fault}</span>
            </Callout>
          ) : (
            <Answer lastTry={lastTry} />
          )}
        </div>
      )}
    </Card>
  )
}

function Answer({ lastTry: { preview, has_refresh_token, answer } }: { lastTry: LastTry }): ReactNode {
  return (
    <>
      {preview && <Preview preview={preview} />}
      {!has_refresh_token && (
        <Callout tone="warning" title="No refresh token came">
          Readers can then be checked only while their access token lasts. Allow this client refresh tokens; many
          systems want the scope <Code>offline_access</Code> for that.
        </Callout>
      )}
      {answer === null ? (
        <p>The status endpoint said “not a member” by its HTTP status.</p>
      ) : (
        <CodeBlock code={JSON.stringify(answer, null, 2)} label="answer" />
      )}
    </>
  )
}
