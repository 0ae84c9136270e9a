import type { ReactNode } from 'react'
import { ButtonLink } from './button'
import { Callout } from './callout'

export function BadFilter({ problem }: { problem: string }): ReactNode {
  return (
    <Callout
      tone="warning"
      title="These filters cannot be used"
      action={
        <ButtonLink href="?" size="sm">
          Start over
        </ButtonLink>
      }
    >
      {problem}
    </Callout>
  )
}
