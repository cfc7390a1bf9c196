System.Console.WriteLine(Greeting.For("world"));
