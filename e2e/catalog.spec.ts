import { usePanel } from './admin/panel'
import { storySteps } from './catalog/story'
import { test } from './support'

const panel = usePanel({ hasMail: true })

test('an agent finds an imported post, has a person pay and link, reads it and cancels: by MCP, and by UCAP', ({
  page,
}) => storySteps(page, panel))
